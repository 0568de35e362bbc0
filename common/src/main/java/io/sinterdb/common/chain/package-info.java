/** Chains of numbered records, on which manifests and the catalog are kept. */
@NullMarked
package io.sinterdb.common.chain;

import org.jspecify.annotations.NullMarked;
