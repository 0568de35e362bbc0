package io.sinterdb.common.storage;

import java.io.IOException;

/** Stored bytes are damaged, or in a format that this release does not know. */
public final class CorruptionException extends IOException {
    private final String file;

    public CorruptionException(String file, long offset, String problem) {
        super("cannot read " + file + " at offset " + offset + ": " + problem);
        this.file = file;
    }

    /** Refuses a format version above the newest that this release reads. */
    public static CorruptionException newerFormat(String file, long offset, String format, int found, int newest) {
        return new CorruptionException(
                file,
                offset,
                format + " format version " + found + " is newer than version " + newest
                        + ", the newest that this release reads; upgrade Sinter");
    }

    public String file() {
        return file;
    }
}
