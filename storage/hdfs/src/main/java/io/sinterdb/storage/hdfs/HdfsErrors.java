package io.sinterdb.storage.hdfs;

import io.sinterdb.common.storage.CorruptionException;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import org.apache.hadoop.fs.ChecksumException;

/** Reports Hadoop's failures as the other back ends do: by the same types, and in one line. */
final class HdfsErrors {
    private HdfsErrors() {}

    interface Query<T> {
        T get() throws IOException;
    }

    interface Action {
        void perform() throws IOException;
    }

    static <T> T call(String name, Query<T> query) throws IOException {
        try {
            return query.get();
        } catch (IOException e) {
            throw translate(name, e);
        }
    }

    static void run(String name, Action action) throws IOException {
        try {
            action.perform();
        } catch (IOException e) {
            throw translate(name, e);
        }
    }

    private static IOException translate(String name, IOException failure) {
        // The message of a remote failure goes on with the server's stack trace.
        String message = String.valueOf(failure.getMessage());
        IOException translated;
        if (failure instanceof FileNotFoundException) {
            translated = new NoSuchFileException(name);
        } else if (failure instanceof ChecksumException damage) {
            translated = new CorruptionException(name, damage.getPos(), "no replica matches its checksum");
        } else if (message.contains("\n")) {
            translated = new IOException(message.substring(0, message.indexOf('\n')));
        } else {
            return failure;
        }
        translated.initCause(failure);
        return translated;
    }
}
