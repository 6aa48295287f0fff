using System;
using Lpms;
using UnityEngine;

/// <summary>Turns its object as the sensor turns, without ever waiting in a frame.</summary>
public sealed class LpmsOrientation : MonoBehaviour
{
    [Tooltip("Such as COM3 or sim:. Leave it empty for the one attached sensor.")]
    public string address = "sim:";

    private readonly Sample[] samples = new Sample[256];
    private Sensor sensor;

    private void OnEnable()
    {
        try
        {
            sensor = Sensor.Start(address);
        }
        catch (LpmsException error)
        {
            GiveUp(error);
        }
    }

    private void Update()
    {
        try
        {
            // Emptying the queue, rather than peeking at it, is what reveals a lost link.
            int count;
            while (sensor.WaitConnected(TimeSpan.Zero) && (count = sensor.Read(samples, TimeSpan.Zero)) > 0)
            {
                Show(samples[count - 1]);
            }
        }
        catch (LpmsException error)
        {
            GiveUp(error);
        }
    }

    // Unity also calls this before a domain reload and on leaving play mode. The native library
    // stays loaded through both, and would keep the port.
    private void OnDisable()
    {
        sensor?.Dispose();
        sensor = null;
    }

    private void Show(Sample sample)
    {
        if ((sample.fields & Fields.Quat) != 0)
        {
            Quat turn = UnityFrame.Rotation(sample.quat);
            transform.localRotation = new Quaternion(turn.x, turn.y, turn.z, turn.w);
        }
    }

    private void GiveUp(LpmsException error)
    {
        Debug.LogError(error.Message);
        enabled = false;
    }
}
