package example;

import android.app.Activity;
import android.bluetooth.BluetoothAdapter;
import android.bluetooth.BluetoothSocket;
import android.os.Bundle;
import android.widget.TextView;
import java.io.File;
import java.io.IOException;
import java.util.Locale;
import java.util.UUID;
import lpms.Recorder;
import lpms.Sample;
import lpms.Sensor;
import lpms.StreamLink;

/**
 * Shows a paired LPMS-B or B2 and logs it, for as long as the activity exists. The intent's extra
 * "sensor" is its Bluetooth address. The app must have been granted BLUETOOTH_CONNECT.
 */
public class SensorActivity extends Activity {
    private static final UUID SERIAL_PORT = UUID.fromString("00001101-0000-1000-8000-00805F9B34FB");

    private TextView view;
    private volatile boolean isEnding;

    @Override
    protected void onCreate(Bundle saved) {
        super.onCreate(saved);
        view = new TextView(this);
        setContentView(view);
        new Thread(this::follow).start();
    }

    @Override
    protected void onDestroy() {
        isEnding = true;
        super.onDestroy();
    }

    private void show(String text) { runOnUiThread(() -> view.setText(text)); }

    private void follow() {
        String device = getIntent().getStringExtra("sensor");
        File log = new File(getFilesDir(), System.currentTimeMillis() + ".mcap");
        try (BluetoothSocket socket = BluetoothAdapter.getDefaultAdapter()
                                          .getRemoteDevice(device)
                                          .createInsecureRfcommSocketToServiceRecord(SERIAL_PORT)) {
            socket.connect();
            try (StreamLink link =
                     new StreamLink(socket.getInputStream(), socket.getOutputStream());
                 Sensor sensor = new Sensor(link.address, 30_000);
                 Recorder recorder = sensor.record(log.getPath(), false)) {
                while (!isEnding && !link.isBroken()) {
                    Sample[] samples = sensor.read(1000, 100);
                    if (samples.length > 0) {
                        double yaw = Math.toDegrees(samples[samples.length - 1].euler[2]);
                        show(String.format(Locale.ROOT, "Yaw %.1f", yaw));
                    }
                }
                show("Logged " + (long)recorder.stop().samples + " samples");
            }
        } catch (IOException failure) {
            show(failure.getMessage());
        }
    }
}
