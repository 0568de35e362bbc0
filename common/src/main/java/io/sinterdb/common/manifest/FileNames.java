package io.sinterdb.common.manifest;

import io.sinterdb.proto.internal.Manifest;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Names of sorted files. A name says which work wrote the file, so that a manifest alone tells whether the file
 * can still be published.
 *
 * <pre>
 * data/REGION/flush-EPOCH-FLUSH-NONCE.sst
 * data/REGION/job-JOB-NONCE.sst
 * </pre>
 */
public final class FileNames {
    public static final String DIRECTORY = "data";

    private static final Pattern NAME = Pattern.compile(
            DIRECTORY + "/(\\d{1,18})/(?:flush-(\\d{1,18})-(\\d{1,18})|job-(\\d{1,18}))-[0-9a-f]{1,16}\\.sst");

    private FileNames() {}

    /** Names an output of a flush. The nonce is random, which keeps attempts apart. */
    public static String ofFlush(long region, long epoch, long flush, long nonce) {
        return DIRECTORY + "/" + region + "/flush-" + epoch + "-" + flush + "-" + Long.toHexString(nonce) + ".sst";
    }

    public static String ofJob(long region, long job, long nonce) {
        return jobPrefix(region, job) + Long.toHexString(nonce) + ".sst";
    }

    public static boolean isOfJob(String name, long region, long job) {
        return name.startsWith(jobPrefix(region, job)) && NAME.matcher(name).matches();
    }

    /** Returns the region that the file was written for, or nothing if this is not a sorted file's name. */
    public static Optional<Long> regionOf(String name) {
        Matcher parts = NAME.matcher(name);
        return parts.matches() ? Optional.of(Long.parseLong(parts.group(1))) : Optional.empty();
    }

    /** Whether a later manifest could publish the file. The manifest must be read after the file was listed. */
    public static boolean mayBePublished(String name, Manifest ofItsRegion) {
        Matcher parts = NAME.matcher(name);
        if (!parts.matches()) {
            return false;
        }
        if (parts.group(4) != null) {
            long job = Long.parseLong(parts.group(4));
            return ofItsRegion.getJobsList().stream().anyMatch(recorded -> recorded.getId() == job);
        }
        long epoch = Long.parseLong(parts.group(2));
        return epoch > ofItsRegion.getEpoch()
                || (epoch == ofItsRegion.getEpoch() && Long.parseLong(parts.group(3)) >= ofItsRegion.getFlushes());
    }

    private static String jobPrefix(long region, long job) {
        return DIRECTORY + "/" + region + "/job-" + job + "-";
    }
}
