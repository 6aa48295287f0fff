import java.io.IOException;
import java.net.Socket;
import lpms.*;

/** Its arguments are the port of a level B2 with a yaw of 30 degrees, and a folder. */
final class StreamTest {
    private static final int PATIENCE = 60_000;

    interface Call {
        void run() throws LpmsException;
    }

    private static void fails(ErrorCode code, String words, Call call) {
        try {
            call.run();
            throw new AssertionError("no " + code);
        } catch (LpmsException failure) {
            assert failure.code == code && failure.getMessage().contains(words) : failure;
        }
    }

    private static long yaw(Sensor sensor) throws LpmsException {
        sensor.read(Sensor.MAX_BATCH, 0);
        return Math.round(Math.toDegrees(sensor.read(3, PATIENCE)[2].euler[2]));
    }

    public static void main(String[] arguments) throws IOException, InterruptedException {
        int port = Integer.parseInt(arguments[0]);
        Socket socket = new Socket("127.0.0.1", port);
        try (StreamLink link = new StreamLink(socket.getInputStream(), socket.getOutputStream())) {
            Sensor sensor = new Sensor(link.address, PATIENCE);
            assert sensor.info().model.equals("LPMS-B2") && yaw(sensor) == 30;
            sensor.set("rate", 50);
            assert sensor.get("rate").numbers[0] == 50 &&
                sensor.get("filter_mode").text.startsWith("gyr");
            fails(ErrorCode.INVALID_ARGUMENT, "r\u00e4te", () -> sensor.set("r\u00e4te", 50));
            fails(ErrorCode.INVALID_ARGUMENT, "batch", () -> sensor.read(-1, 0));
            sensor.setOffset(Offset.HEADING);
            assert yaw(sensor) == 0;
            sensor.clearOffset();

            try (Recorder recorder = sensor.record(arguments[1] + "/walk.mcap", false)) {
                recorder.mark("start");
                assert yaw(sensor) == 30;
                socket.close();
                while (sensor.state() != State.RECONNECTING) {
                    Thread.sleep(10);
                }
                assert link.isBroken() && sensor.latest() == null;
                socket = new Socket("127.0.0.1", port);
                link.replace(socket.getInputStream(), socket.getOutputStream());
                assert yaw(sensor) == 30 && sensor.stats().reconnects > 0;
                assert recorder.stop().lost > 0;
            }
            sensor.close();
            sensor.close();
            fails(ErrorCode.CLOSED, "closed", () -> sensor.read(1, 0));
        }
    }
}
