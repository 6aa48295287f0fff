package lpms;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** Converts arguments and results of the C library. */
final class Calls {
    private Calls() {}

    static void check(int result) throws LpmsException {
        if (result != 0) {
            throw new LpmsException(ErrorCode.of(result),
                                    Native.lpms_last_error().getString(0, "UTF-8"));
        }
    }

    /** For a call that ends a handle, which may have ended already. */
    static void checkEnd(int result) throws LpmsException {
        check(result == ErrorCode.CLOSED.number ? 0 : result);
    }

    static byte[] encode(String text) throws LpmsException {
        if (text.indexOf(0) >= 0) {
            throw new LpmsException(ErrorCode.INVALID_ARGUMENT, "a text cannot hold a NUL");
        }
        return (text + '\0').getBytes(UTF_8);
    }

    static String decode(byte[] bytes) { return new String(bytes, UTF_8).split("\0", 2)[0]; }

    static ByteBuffer room(int bytes) {
        return ByteBuffer.allocateDirect(bytes).order(ByteOrder.nativeOrder());
    }

    static byte[] bytes(ByteBuffer raw, int count) {
        byte[] values = new byte[count];
        raw.get(values);
        return values;
    }

    static float[] floats(ByteBuffer raw, int count) {
        float[] values = new float[count];
        for (int index = 0; index < count; index++) {
            values[index] = raw.getFloat();
        }
        return values;
    }

    static double[] doubles(ByteBuffer raw, int count) {
        double[] values = new double[count];
        for (int index = 0; index < count; index++) {
            values[index] = raw.getDouble();
        }
        return values;
    }
}
