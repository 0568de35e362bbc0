/** One open region: its settings, its manifest and its standing with clients. */
@NullMarked
package io.sinterdb.regionserver.region;

import org.jspecify.annotations.NullMarked;
