package io.sinterdb.regionserver.region;

import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.settings.ValueType;
import io.sinterdb.proto.v1.Failure.Code;
import java.util.Map;
import java.util.concurrent.ConcurrentSkipListMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What an operator should know of a region: the latest trouble in each of its activities. Thread-safe. */
public final class Problems {
    private static final Logger LOG = LoggerFactory.getLogger(Problems.class);

    /** Where trouble arose. */
    public enum Activity {
        READ,
        COMMIT,
        FLUSH,
        COMPACTION
    }

    private final long region;
    private final Map<Activity, String> current = new ConcurrentSkipListMap<>();

    Problems(long region) {
        this.region = region;
    }

    /** Logs only the start of a spell of trouble, so that retries do not flood the log. */
    public void report(Activity activity, Throwable failure) {
        ServiceException cause = ServiceException.of(failure);
        String problem = ValueType.spell(activity) + ": " + cause.getMessage();
        if (current.put(activity, problem) == null) {
            LOG.atWarn()
                    .setCause(cause.code() == Code.INTERNAL ? failure : null)
                    .log("Region {}: {}", region, problem);
        }
    }

    public void clear(Activity activity) {
        if (current.remove(activity) != null) {
            LOG.info("Region {}: {} works again", region, ValueType.spell(activity));
        }
    }

    public String describe() {
        return String.join("; ", current.values());
    }
}
