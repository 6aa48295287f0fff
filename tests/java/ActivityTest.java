import android.widget.TextView;
import java.io.File;

/** Runs the example until it has shown a yaw. Its arguments are those of StreamTest. */
final class ActivityTest extends example.SensorActivity {
    public static void main(String[] arguments) throws InterruptedException {
        ActivityTest activity = new ActivityTest();
        activity.extra = arguments[0];
        activity.folder = new File(arguments[1]);
        activity.onCreate(null);
        String shown = TextView.SHOWN.take();
        assert shown.equals("Yaw 30.0") : shown;
        TextView.SHOWN.take();
        activity.onDestroy();
        while (shown.startsWith("Yaw")) {
            shown = TextView.SHOWN.take();
        }
        assert shown.matches("Logged [1-9][0-9]* samples") : shown;
    }
}
