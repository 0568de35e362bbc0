package io.sinterdb.common.storage;

import java.io.IOException;

/** Another writer has taken over. The write may or may not be visible to it, and no later one will be. */
public final class FencedException extends IOException {
    public FencedException(String message) {
        super(message);
    }
}
