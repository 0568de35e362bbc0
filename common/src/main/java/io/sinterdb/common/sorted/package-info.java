/**
 * Sorted files: immutable, checksummed runs of entries with one version of each key.
 *
 * <pre>
 * file := frame(block)* frame(metadata) footer
 * </pre>
 */
@NullMarked
package io.sinterdb.common.sorted;

import org.jspecify.annotations.NullMarked;
