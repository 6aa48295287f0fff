package lpms;

import static lpms.Calls.check;

import com.sun.jna.Pointer;
import com.sun.jna.ptr.PointerByReference;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;

/**
 * A link over two streams, such as those of Android's {@code BluetoothSocket}. Open its {@link
 * #address} as a {@link Sensor}. Close the sensor first, then this, and then your socket.
 */
public final class StreamLink implements AutoCloseable {
    private static final int BUFFER_BYTES = 4096;

    /** Such as "pipe:1". */
    public final String address;

    private final Pointer pipe;
    /** Null while the link is broken. */
    private volatile OutputStream toSensor;

    /** Starts carrying bytes, on two threads of its own. */
    public StreamLink(InputStream fromSensor, OutputStream toSensor) throws LpmsException {
        PointerByReference made = new PointerByReference();
        check(Native.lpms_pipe_new(made));
        pipe = made.getValue();
        check(Native.lpms_pipe_address(pipe, made));
        byte[] text = new byte[64];
        check(Native.lpms_text_copy(made.getValue(), text, text.length));
        check(Native.lpms_text_free(made.getValue()));
        address = Calls.decode(text);
        replace(fromSensor, toSensor);
        start(this::send);
    }

    /** Whether a stream has ended or failed, so that new ones are needed. */
    public boolean isBroken() { return toSensor == null; }

    /** Goes on over a new connection. The sensor then reconnects with its settings. */
    public synchronized void replace(InputStream fromSensor, OutputStream toSensor) {
        breakOff(this.toSensor);
        this.toSensor = java.util.Objects.requireNonNull(toSensor);
        start(() -> receive(fromSensor, toSensor));
    }

    private static void start(Runnable work) {
        Thread thread = new Thread(work, "lpms-link");
        thread.setDaemon(true);
        thread.start();
    }

    /** Does nothing for a connection that has been replaced. */
    private synchronized void breakOff(OutputStream connection) {
        if (connection != null && connection == toSensor) {
            toSensor = null;
            Native.lpms_pipe_interrupt(pipe);
        }
    }

    private void receive(InputStream fromSensor, OutputStream connection) {
        byte[] bytes = new byte[BUFFER_BYTES];
        try {
            for (int count; (count = fromSensor.read(bytes)) >= 0 && connection == toSensor;) {
                check(Native.lpms_pipe_feed(pipe, bytes, count));
            }
        } catch (IOException failure) {
            // The sensor's state tells of it.
        }
        breakOff(connection);
    }

    private void send() {
        byte[] bytes = new byte[BUFFER_BYTES];
        int[] count = {0};
        while (Native.lpms_pipe_take(pipe, bytes, bytes.length, Sensor.FOREVER, count) == 0) {
            OutputStream connection = toSensor;
            try {
                if (connection != null) {
                    connection.write(bytes, 0, count[0]);
                    connection.flush();
                }
            } catch (IOException failure) {
                breakOff(connection);
            }
        }
    }

    /** Ends the link. It leaves the streams open. */
    @Override
    public void close() throws LpmsException {
        Calls.checkEnd(Native.lpms_pipe_close(pipe));
    }
}
