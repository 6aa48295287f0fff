package android.widget;

import java.util.concurrent.LinkedBlockingQueue;

public class TextView {
    public static final LinkedBlockingQueue<String> SHOWN = new LinkedBlockingQueue<>();

    public TextView(Object context) {}
    public void setText(CharSequence text) { SHOWN.add(text.toString()); }
}
