package android.bluetooth;

public class BluetoothSocket extends java.net.Socket {
    private final int port;

    BluetoothSocket(int port) { this.port = port; }

    public void connect() throws java.io.IOException {
        connect(new java.net.InetSocketAddress("127.0.0.1", port));
    }
}
