package android.app;

import java.io.File;

/**
 * This and its neighbours are the few parts of Android that the example uses. It stands for its
 * own intent.
 */
public class Activity {
    public String extra;
    public File folder;

    protected void onCreate(android.os.Bundle saved) {}
    protected void onDestroy() {}
    public void setContentView(Object view) {}
    public void runOnUiThread(Runnable action) { action.run(); }
    public Activity getIntent() { return this; }
    public String getStringExtra(String name) { return extra; }
    public File getFilesDir() { return folder; }
}
