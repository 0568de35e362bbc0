/** Every setting, with its type, default and meaning. */
@NullMarked
package io.sinterdb.common.settings;

import org.jspecify.annotations.NullMarked;
