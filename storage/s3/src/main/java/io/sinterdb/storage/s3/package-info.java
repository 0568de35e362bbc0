/** Storage on S3. */
@NullMarked
package io.sinterdb.storage.s3;

import org.jspecify.annotations.NullMarked;
