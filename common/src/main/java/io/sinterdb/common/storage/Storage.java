package io.sinterdb.common.storage;

import io.sinterdb.common.settings.Settings;
import io.sinterdb.common.settings.StorageSettings;
import java.io.Closeable;
import java.io.IOException;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Locale;
import java.util.ServiceLoader;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A cluster's shared storage. */
public record Storage(ObjectStore objects, LogStore logs) implements Closeable {
    private static final Pattern SCHEME = Pattern.compile("([a-zA-Z][a-zA-Z0-9+.-]+):/");

    /** Keeps objects and segmented logs in one file store. */
    public static Storage on(FileStore files) {
        return new Storage(files, new SegmentedLogStore(files, SegmentedLogStore.SEGMENT_BYTES));
    }

    /** Opens a directory, given as a path or a {@code file:} URI, or the back end that serves the URI's scheme. */
    public static Storage open(String uri) throws IOException {
        if (uri.isBlank()) {
            throw new IOException("the storage location is empty; give a directory, or an hdfs:// or s3:// URI");
        }
        Matcher prefix = SCHEME.matcher(uri);
        if (!prefix.lookingAt()) {
            return inDirectory(uri);
        }
        String scheme = prefix.group(1).toLowerCase(Locale.ROOT);
        URI parsed = parse(scheme, uri);
        if (scheme.equals("file")) {
            if (parsed.getAuthority() != null) {
                throw new IOException(uri + " names a host; write file:///PATH, or just the path");
            }
            return inDirectory(parsed.getPath());
        }
        for (StorageProvider provider : ServiceLoader.load(StorageProvider.class)) {
            if (provider.scheme().equals(scheme)) {
                return provider.open(parsed);
            }
        }
        throw new IOException(
                "no storage back end serves " + scheme + "://; give a directory, or an hdfs:// or s3:// URI");
    }

    /** Opens what {@link StorageSettings} describe. */
    public static Storage open(Settings settings) throws IOException {
        Storage data = open(settings.get(StorageSettings.URI));
        ObjectStore objects = settings.get(StorageSettings.READ_DELAY)
                .<ObjectStore>map(delay -> new DelayedReads(data.objects(), delay))
                .orElse(data.objects());
        String logUri = settings.get(StorageSettings.LOG_URI);
        try {
            return new Storage(
                    objects, logUri.isEmpty() ? data.logs() : open(logUri).logs());
        } catch (IOException e) {
            data.close();
            throw e;
        }
    }

    @Override
    public void close() throws IOException {
        try (objects) {
            logs.close();
        }
    }

    private static Storage inDirectory(String path) throws IOException {
        try {
            return on(DirectoryStore.at(Path.of(path)));
        } catch (InvalidPathException e) {
            throw new IOException("the storage directory is not a valid path: " + e.getReason(), e);
        }
    }

    /** The messages leave the URI out, since it may hold a password. */
    @SuppressWarnings("UnusedException")
    private static URI parse(String scheme, String uri) throws IOException {
        URI parsed;
        try {
            parsed = new URI(uri.replace(" ", "%20"));
        } catch (URISyntaxException e) {
            throw new IOException(
                    "the " + scheme + " URI is malformed at character " + e.getIndex() + ": " + e.getReason());
        }
        if (parsed.getRawAuthority() != null && parsed.getRawAuthority().contains("@")) {
            throw new IOException("the " + scheme + " URI holds credentials; give them in the environment instead");
        }
        return parsed;
    }
}
