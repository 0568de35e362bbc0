/** {@code bench micro}: the hot paths, one at a time, under JMH. */
@NullMarked
package io.sinterdb.bench.micro;

import org.jspecify.annotations.NullMarked;
