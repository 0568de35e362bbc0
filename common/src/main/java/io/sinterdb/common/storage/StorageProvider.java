package io.sinterdb.common.storage;

import java.io.IOException;
import java.net.URI;

/** A back end, found through {@link java.util.ServiceLoader} by the scheme of a storage URI. */
public interface StorageProvider {
    String scheme();

    /** Opens storage whose two halves share one connection, which closing either releases. */
    Storage open(URI uri) throws IOException;
}
