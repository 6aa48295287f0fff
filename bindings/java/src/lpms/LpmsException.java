package lpms;

/** Any failure of the library. The message names the cause. */
public final class LpmsException extends java.io.IOException {
    private static final long serialVersionUID = 1;

    /** What kind of failure it is. */
    public final ErrorCode code;

    LpmsException(ErrorCode code, String message) {
        super(message);
        this.code = code;
    }
}
