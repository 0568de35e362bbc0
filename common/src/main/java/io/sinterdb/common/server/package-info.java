/** What every role needs in order to run as a process. */
@NullMarked
package io.sinterdb.common.server;

import org.jspecify.annotations.NullMarked;
