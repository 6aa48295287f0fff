import java.io.IOException;
import java.net.Socket;
import lpms.Sample;
import lpms.Sensor;
import lpms.StreamLink;

/** Like Dump, for the sensor at a TCP port. As an app would, it replaces a link that breaks. */
final class Follow {
    public static void main(String[] arguments) throws IOException {
        int port = Integer.parseInt(arguments[0]);
        Socket socket = new Socket("127.0.0.1", port);
        try (StreamLink link = new StreamLink(socket.getInputStream(), socket.getOutputStream());
             Sensor sensor = new Sensor(link.address, 60_000)) {
            while (!System.out.checkError()) {
                for (Sample sample : sensor.read(1, 100)) {
                    Dump.print(sample);
                }
                if (link.isBroken()) {
                    socket.close();
                    socket = new Socket("127.0.0.1", port);
                    link.replace(socket.getInputStream(), socket.getOutputStream());
                }
            }
        }
    }
}
