package io.sinterdb.cli.command;

/** The statuses with which the command ends. Scripts rely on these numbers. */
public final class ExitStatus {
    public static final int DONE = 0;
    /** A key was not found, a condition was not met, or damage was found. */
    public static final int NEGATIVE = 1;

    public static final int BAD_INPUT = 2;
    /** The cluster failed or was not reached. */
    public static final int FAILED = 3;

    private ExitStatus() {}
}
