/** Shared storage: immutable objects and sealable logs. */
@NullMarked
package io.sinterdb.common.storage;

import org.jspecify.annotations.NullMarked;
