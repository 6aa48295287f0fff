package lpms;

import com.sun.jna.Pointer;
import java.nio.ByteBuffer;

/** A recording under way. */
public final class Recorder implements AutoCloseable {
    private final Pointer handle;

    Recorder(Pointer handle) { this.handle = handle; }

    /** Stamps one line of text on the recording's timeline. */
    public void mark(String text) throws LpmsException {
        Calls.check(Native.lpms_recorder_mark(handle, Calls.encode(text)));
    }

    /** Completes the file, and gives what it holds. */
    public Recorded stop() throws LpmsException {
        ByteBuffer raw = Calls.room(Recorded.BYTES);
        Calls.check(Native.lpms_recorder_stop(handle, raw));
        return new Recorded(raw);
    }

    /** Completes the file, unless that has been done. */
    @Override
    public void close() throws LpmsException {
        Calls.checkEnd(Native.lpms_recorder_stop(handle, Calls.room(Recorded.BYTES)));
    }
}
