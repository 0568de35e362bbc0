/** The regions that one incarnation of a server owns: how they open, recover, report and close. */
@NullMarked
package io.sinterdb.regionserver.hosting;

import org.jspecify.annotations.NullMarked;
