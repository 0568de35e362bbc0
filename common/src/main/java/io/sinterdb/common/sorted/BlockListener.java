package io.sinterdb.common.sorted;

/** Sees each block of a file as it is written, so that a cache can be filled without reading it back. */
public interface BlockListener {
    BlockListener NONE = (file, index, stored, length) -> {};

    /**
     * Receives a block exactly as it is stored, in the first {@code length} bytes of an array that is valid only
     * during the call. The file may still be discarded.
     */
    void onBlock(String file, int index, byte[] stored, int length);
}
