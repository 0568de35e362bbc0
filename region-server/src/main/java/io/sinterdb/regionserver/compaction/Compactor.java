package io.sinterdb.regionserver.compaction;

import com.google.protobuf.ByteString;
import io.sinterdb.common.key.KeyRange;
import io.sinterdb.common.manifest.FileRefs;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.runtime.Environment;
import io.sinterdb.common.runtime.Futures;
import io.sinterdb.planner.Plan;
import io.sinterdb.planner.PlanningInput;
import io.sinterdb.planner.Proposal;
import io.sinterdb.proto.internal.Job;
import io.sinterdb.proto.internal.Manifest;
import io.sinterdb.proto.v1.Failure.Code;
import io.sinterdb.regionserver.handover.Handovers;
import io.sinterdb.regionserver.region.Problems;
import io.sinterdb.regionserver.region.Region;
import io.sinterdb.regionserver.region.TableConfig;
import io.sinterdb.regionserver.write.Throttle;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/**
 * Asks the region's planner what to do, records the answer in the manifest, and runs every job recorded there,
 * whichever owner planned it. It runs on the region's loop.
 */
public final class Compactor {
    private static final int MAX_REQUESTS_BY_HAND = 64;

    private record ByHand(boolean minor, KeyRange range, CompletableFuture<Void> done) {}

    private final Region region;
    private final Environment environment;
    private final LocalMerger merger;
    private final Throttle throttle;
    private final Handovers handovers;
    private final WorkloadMeter workload;
    private final SetAside setAside = new SetAside();
    private final Map<Long, JobRun> runs = new TreeMap<>();
    private final Queue<ByHand> byHand = new ArrayDeque<>();
    private volatile Plan lastPlan = new Plan(List.of(), ByteString.EMPTY, 0, 0, "");
    private volatile int unfinished;
    private boolean recording;
    private boolean releasing;

    public Compactor(Region region, LocalMerger merger, Throttle throttle) {
        this.region = region;
        this.environment = region.resources().environment();
        this.merger = merger;
        this.throttle = throttle;
        this.handovers = new Handovers(region);
        this.workload = new WorkloadMeter(region.load(), environment.nanoTime());
    }

    /** Starts whatever is due. It is cheap to call when nothing is. */
    public void plan() {
        if (!region.takesWrites()) {
            return;
        }
        PlanningInput input = input();
        Plan plan = region.config().planner().plan(input);
        lastPlan = plan;
        throttle.setMergePressure(plan.pressure(), plan.note());
        // Until a recorded plan is committed, its files would look free.
        if (recording) {
            return;
        }
        startRecordedJobs();
        if (byHand.isEmpty()) {
            List<Proposal> due =
                    plan.proposals().stream().filter(this::mayStart).toList();
            if (!due.isEmpty() || !plan.state().equals(input.state())) {
                record(due, plan.state(), started -> {});
            }
        } else if (runs.isEmpty()) {
            startByHand(byHand.remove(), input);
        } else {
            handovers.hurry();
            List.copyOf(runs.values()).forEach(JobRun::giveWay);
        }
        publishUnfinished();
    }

    /** Compacts once the jobs under way have ended. Completes after the handover. */
    public CompletableFuture<Void> compactByHand(boolean minor, KeyRange range) {
        if (!region.takesWrites()) {
            throw Region.notServing(region.id());
        }
        for (ByHand waiting : byHand) {
            if (waiting.minor() == minor && waiting.range().equals(range)) {
                return waiting.done();
            }
        }
        if (byHand.size() >= MAX_REQUESTS_BY_HAND) {
            throw new ServiceException(Code.OVERLOADED, "too many compactions are waiting on region " + region.id());
        }
        ByHand request = new ByHand(minor, range, new CompletableFuture<>());
        byHand.add(request);
        plan();
        return request.done();
    }

    /** Lets the collector have the replaced files that no reader needs any more. */
    public void releaseRetired() {
        if (releasing || !region.takesWrites() || region.manifest().current().getRetiredCount() == 0) {
            return;
        }
        Set<String> unused = new HashSet<>(region.manifest().current().getRetiredList());
        unused.removeAll(region.tree().filesInUse());
        if (!unused.isEmpty()) {
            releasing = true;
            region.manifest().commit(manifest -> JobEdits.release(manifest, unused), committed -> {
                releasing = false;
                releaseRetired();
            });
        }
    }

    /** New settings may mend what made a job fail. */
    public void onReconfigured() {
        setAside.retainOnly(List.of());
        region.problems().clear(Problems.Activity.COMPACTION);
        plan();
    }

    /** Leaves recorded jobs for the next owner, and ends every handover. */
    public void stop() {
        List.copyOf(runs.values()).forEach(JobRun::stop);
        byHand.forEach(request -> request.done().completeExceptionally(Region.notServing(region.id())));
        byHand.clear();
        handovers.endOverlapping(KeyRange.ALL);
    }

    /** Any thread may ask. */
    public Plan lastPlan() {
        return lastPlan;
    }

    /** Jobs and requests that are waiting, merging or handing over. Any thread may ask. */
    public int unfinished() {
        return unfinished;
    }

    double pressure() {
        return lastPlan.pressure();
    }

    /** Keeps the planner off the job's inputs for a while. */
    void setAside(Job job) {
        setAside.retainOnly(region.manifest().current().getFilesList());
        setAside.add(job.getInputsList(), environment.nanoTime());
    }

    private PlanningInput input() {
        Manifest manifest = region.manifest().current();
        Map<Long, Long> wastedSeeks = new TreeMap<>();
        region.tree().current().forEachFile((ref, file) -> wastedSeeks.put(ref.getId(), file.wastedSeeks()));
        return new PlanningInput(
                region.id(),
                region.range(),
                manifest.getFilesList(),
                manifest.getJobsList(),
                environment.currentTimeMillis(),
                manifest.getPolicyState(),
                workload.sample(environment.nanoTime()),
                workload.idleMillis(),
                wastedSeeks);
    }

    private boolean mayStart(Proposal proposal) {
        boolean uncoversInputs =
                proposal instanceof Proposal.Drop && handovers.overlap(FileRefs.span(proposal.files()));
        return !uncoversInputs && !setAside.blocks(proposal, environment.nanoTime());
    }

    private void startByHand(ByHand request, PlanningInput input) {
        List<Proposal> proposals = region.config().planner().planByHand(input, request.minor(), request.range());
        Consumer<List<JobRun>> answerWhenEnded = started ->
                Futures.forward(Futures.all(started.stream().map(JobRun::ended).toList()), request.done());
        record(proposals, input.state(), answerWhenEnded).exceptionally(failure -> {
            request.done().completeExceptionally(failure);
            return null;
        });
    }

    private CompletableFuture<Void> record(
            List<Proposal> proposals, ByteString state, Consumer<List<JobRun>> onStarted) {
        TableConfig table = region.config();
        long nowMillis = environment.currentTimeMillis();
        recording = true;
        return region.manifest()
                .commit(
                        manifest -> {
                            proposals.forEach(proposal -> JobEdits.apply(manifest, proposal, table, nowMillis));
                            manifest.setPolicyState(state);
                        },
                        committed -> {
                            recording = false;
                            region.tree().onCommitted(committed);
                            onStarted.accept(startRecordedJobs());
                            plan();
                        });
    }

    private List<JobRun> startRecordedJobs() {
        List<JobRun> started = new ArrayList<>();
        for (Job job : region.manifest().current().getJobsList()) {
            if (!runs.containsKey(job.getId())) {
                JobRun run = new JobRun(region, this, handovers, merger, job);
                runs.put(job.getId(), run);
                started.add(run);
                run.ended().whenComplete((done, failure) -> {
                    runs.remove(job.getId());
                    publishUnfinished();
                    region.loop().execute(this::plan);
                });
            }
        }
        started.forEach(region.takesWrites() ? JobRun::start : JobRun::stop);
        return started;
    }

    private void publishUnfinished() {
        unfinished = runs.size() + byHand.size() + (recording ? 1 : 0);
    }
}
