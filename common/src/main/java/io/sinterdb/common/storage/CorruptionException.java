package io.sinterdb.common.storage;

import java.io.IOException;

/** Stored bytes are damaged, or in a format that this release does not know. */
public final class CorruptionException extends IOException {
    private final String file;
    private final boolean newerFormat;

    public CorruptionException(String file, long offset, String problem) {
        this(file, offset, problem, false);
    }

    private CorruptionException(String file, long offset, String problem, boolean newerFormat) {
        super("cannot read " + file + " at offset " + offset + ": " + problem);
        this.file = file;
        this.newerFormat = newerFormat;
    }

    /** Refuses a format version above the newest that this release reads. */
    public static CorruptionException newerFormat(String file, long offset, String format, int found, int newest) {
        return new CorruptionException(
                file,
                offset,
                format + " format version " + found + " is newer than version " + newest
                        + ", the newest that this release reads; upgrade Sinter",
                true);
    }

    public String file() {
        return file;
    }

    /** Whether a newer release wrote the bytes. They may then be whole, and nothing may be discarded for it. */
    public boolean isNewerFormat() {
        return newerFormat;
    }
}
