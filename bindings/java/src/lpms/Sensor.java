package lpms;

import static lpms.Calls.check;
import static lpms.Calls.encode;

import com.sun.jna.Pointer;
import com.sun.jna.ptr.PointerByReference;
import java.nio.ByteBuffer;

/**
 * An open sensor. Any method may be called from any thread. Timeouts are in ms.
 */
public final class Sensor implements AutoCloseable {
    /** The timeout that never ends. */
    public static final int FOREVER = -1;
    /** The most samples that one {@link #read} gives. */
    public static final int MAX_BATCH = 1 << 16;

    private final Pointer handle;
    /** Kept, since Java frees a direct buffer late. */
    private final ThreadLocal<ByteBuffer> batch = new ThreadLocal<>();

    /** Opens an address such as "COM3" or "sim:", and waits until it streams. */
    public Sensor(String address, int timeout) throws LpmsException {
        PointerByReference opened = new PointerByReference();
        check(Native.lpms_sensor_open(encode(address), timeout, opened));
        handle = opened.getValue();
    }

    private ByteBuffer roomFor(int samples) {
        if (batch.get() == null || batch.get().capacity() < samples * Sample.BYTES) {
            batch.set(Calls.room(samples * Sample.BYTES));
        }
        // Android's ByteBuffer lacks this method's newer form.
        ((java.nio.Buffer)batch.get()).clear();
        return batch.get();
    }

    /** Waits for {@code count} samples, and gives those that have come in time, oldest first. */
    public Sample[] read(int count, int timeout) throws LpmsException {
        if (count < 0 || count > MAX_BATCH) {
            throw new LpmsException(ErrorCode.INVALID_ARGUMENT,
                                    "a batch has 0 to " + MAX_BATCH + " samples");
        }
        ByteBuffer raw = roomFor(count);
        int[] taken = {0};
        check(Native.lpms_sensor_read(handle, raw, count, timeout, taken));
        Sample[] samples = new Sample[taken[0]];
        for (int index = 0; index < samples.length; index++) {
            samples[index] = new Sample(raw);
        }
        return samples;
    }

    /**
     * The newest sample, which stays in the queue; null while there is none or the sensor is away.
     */
    public Sample latest() throws LpmsException {
        ByteBuffer raw = roomFor(1);
        int[] taken = {0};
        check(Native.lpms_sensor_latest(handle, raw, taken));
        return taken[0] == 0 ? null : new Sample(raw);
    }

    /** What the sensor is, and what it streams. */
    public Info info() throws LpmsException {
        ByteBuffer raw = Calls.room(Info.BYTES);
        check(Native.lpms_sensor_info(handle, raw));
        return new Info(raw);
    }

    /** The counts of samples, losses and reconnections. */
    public Stats stats() throws LpmsException {
        ByteBuffer raw = Calls.room(Stats.BYTES);
        check(Native.lpms_sensor_stats(handle, raw));
        return new Stats(raw);
    }

    /** Whether it streams, or is being looked for. */
    public State state() throws LpmsException {
        int[] state = {0};
        check(Native.lpms_sensor_state(handle, state));
        return State.of(state[0]);
    }

    /** Reads a setting, such as "rate" or "battery_level". */
    public Value get(String name) throws LpmsException {
        ByteBuffer raw = Calls.room(Value.BYTES);
        check(Native.lpms_sensor_get(handle, encode(name), raw));
        return new Value(raw);
    }

    /** Changes a setting until the power is cut, as in {@code set("outputs", "acc,quat")}. */
    public void set(String name, Object value) throws LpmsException {
        check(Native.lpms_sensor_set_text(handle, encode(name), encode(value.toString()),
                                          new int[1]));
    }

    /** Writes the settings, offsets and calibration to the sensor's flash. */
    public void save() throws LpmsException { check(Native.lpms_sensor_save(handle)); }

    /** Makes the present orientation the zero of {@code quat} and {@code euler}. */
    public void setOffset(Offset offset) throws LpmsException {
        check(Native.lpms_sensor_set_offset(handle, offset.number));
    }

    /** Removes that offset. */
    public void clearOffset() throws LpmsException {
        check(Native.lpms_sensor_clear_offset(handle));
    }

    /** Sets the sensor's clock to zero. */
    public void resetTime() throws LpmsException { check(Native.lpms_sensor_reset_time(handle)); }

    /** Starts recording to a ".mcap" or ".csv" file. Reading is not affected. */
    public Recorder record(String path, boolean overwrite) throws LpmsException {
        PointerByReference recorder = new PointerByReference();
        check(Native.lpms_sensor_record(handle, encode(path), overwrite ? 1 : 0, recorder));
        return new Recorder(recorder.getValue());
    }

    /** Leaves the sensor as it was found, and ends a waiting {@link #read}. */
    @Override
    public void close() throws LpmsException {
        Calls.checkEnd(Native.lpms_sensor_close(handle));
    }
}
