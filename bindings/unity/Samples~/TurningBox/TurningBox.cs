using UnityEngine;

/// <summary>Shows a box in the shape of a sensor, which turns as the sensor does.</summary>
public sealed class TurningBox : MonoBehaviour
{
    [Tooltip("Such as COM3 or sim:. Leave it empty for the one attached sensor.")]
    public string address = "sim:";

    /// <summary>The component that turns the box, once the scene has started.</summary>
    public LpmsOrientation Orientation { get; private set; }

    private void Start()
    {
        GameObject box = GameObject.CreatePrimitive(PrimitiveType.Cube);
        box.transform.localScale = new Vector3(3, 0.6f, 2);
        // A component connects as soon as its object is active, so the address must come first.
        box.SetActive(false);
        Orientation = box.AddComponent<LpmsOrientation>();
        Orientation.address = address;
        box.SetActive(true);
    }
}
