package io.sinterdb.common.text;

import java.io.IOException;

/** A user's file cannot be read, or holds something wrong. The message is one line that says where and what. */
public final class TextException extends IOException {
    public TextException(String file, String problem) {
        super(file + ": " + problem);
    }

    public TextException(String file, long line, String problem) {
        super(file + ", line " + line + ": " + problem);
    }
}
