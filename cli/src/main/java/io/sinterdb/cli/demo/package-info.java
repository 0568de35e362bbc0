/** {@code sinter demo}: what a full compaction does to readers, measured three ways on a temporary cluster. */
@NullMarked
package io.sinterdb.cli.demo;

import org.jspecify.annotations.NullMarked;
