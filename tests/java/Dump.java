import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import lpms.ErrorCode;
import lpms.LpmsException;
import lpms.Sample;
import lpms.Sensor;

/** Prints each sample of an address as C lays it out, from its members. */
final class Dump {
    public static void main(String[] arguments) throws LpmsException {
        try (Sensor sensor = new Sensor(arguments[0], 60_000)) {
            while (true) {
                for (Sample sample : sensor.read(100, Sensor.FOREVER)) {
                    print(sample);
                }
            }
        } catch (LpmsException failure) {
            System.out.flush();
            if (failure.code != ErrorCode.END_OF_DATA) {
                throw failure;
            }
        }
    }

    static void print(Sample it) {
        ByteBuffer out = ByteBuffer.allocate(208).order(ByteOrder.nativeOrder());
        out.putDouble(it.time).putDouble(it.hostTime).putDouble(it.arrivalTime);
        out.putInt(it.sensorId).putInt(it.fields).putInt(it.lost);
        float[] scalars = {it.pressure, it.altitude, it.temperature, it.heave};
        for (float[] values :
             new float[][] {it.gyr, it.acc, it.mag, it.gyrRaw, it.accRaw, it.magRaw, it.quat,
                            it.euler, it.linAcc, it.angVel, scalars}) {
            for (float value : values) {
                out.putFloat(value);
            }
        }
        System.out.write(out.putInt(it.source).putInt(it.flags).array(), 0, out.capacity());
    }
}
