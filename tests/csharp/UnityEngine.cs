using System;
using System.Reflection;

// Just enough of Unity to compile and drive the example.
namespace UnityEngine
{
    public class MonoBehaviour
    {
        public readonly Transform transform = new Transform();
        private bool isEnabled;

        public bool enabled
        {
            get => isEnabled;
            set
            {
                isEnabled = value;
                SendMessage(value ? "OnEnable" : "OnDisable");
            }
        }

        public void SendMessage(string method) =>
            GetType().GetMethod(method, BindingFlags.Instance | BindingFlags.NonPublic).Invoke(this, null);
    }

    public sealed class Transform
    {
        public Quaternion localRotation = new Quaternion(0, 0, 0, 1);
        public Vector3 localScale;
    }

    public enum PrimitiveType { Cube }

    public sealed class GameObject
    {
        public readonly Transform transform = new Transform();
        private MonoBehaviour component;
        private bool isActive = true;

        public static GameObject CreatePrimitive(PrimitiveType type) => new GameObject();

        public T AddComponent<T>() where T : MonoBehaviour, new()
        {
            component = new T { enabled = isActive };
            return (T)component;
        }

        public void SetActive(bool active)
        {
            isActive = active;
            if (component != null)
            {
                component.enabled = active;
            }
        }
    }

    public struct Vector3
    {
        public Vector3(float x, float y, float z) { }
    }

    public struct Quaternion
    {
        public float x, y, z, w;

        public Quaternion(float x, float y, float z, float w)
        {
            this.x = x;
            this.y = y;
            this.z = z;
            this.w = w;
        }
    }

    public static class Debug
    {
        public static object LastError { get; private set; }

        public static void LogError(object message) => LastError = message;
    }

    [AttributeUsage(AttributeTargets.Field)]
    public sealed class TooltipAttribute : Attribute
    {
        public TooltipAttribute(string tooltip) { }
    }
}
