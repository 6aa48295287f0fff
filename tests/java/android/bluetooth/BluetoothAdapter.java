package android.bluetooth;

/** It stands for its devices too, whose address is a port on this machine. */
public class BluetoothAdapter {
    private int port;

    public static BluetoothAdapter getDefaultAdapter() { return new BluetoothAdapter(); }

    public BluetoothAdapter getRemoteDevice(String address) {
        port = Integer.parseInt(address);
        return this;
    }

    public BluetoothSocket createInsecureRfcommSocketToServiceRecord(java.util.UUID service) {
        return new BluetoothSocket(port);
    }
}
