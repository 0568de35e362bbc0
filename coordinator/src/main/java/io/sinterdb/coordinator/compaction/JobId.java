package io.sinterdb.coordinator.compaction;

import io.sinterdb.proto.internal.Job;

/** Names a job across the cluster. */
record JobId(long region, long job) {
    static JobId of(Job job) {
        return new JobId(job.getRegion(), job.getId());
    }

    @Override
    public String toString() {
        return region + "." + job;
    }
}
