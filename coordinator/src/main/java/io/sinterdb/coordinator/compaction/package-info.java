/**
 * The compaction manager: which job runs, where, and how fast.
 *
 * <p>{@code Scheduler} and all below it form a state machine with no thread, I/O or clock of its own. {@code
 * SchedulerDriver} runs it for one term, and its lock guards every field. A job goes this way:
 *
 * <pre>
 * Jobs.Follow   Scheduler.follow     makes a TrackedJob, and review puts it in its Pool's FairQueue
 *               Scheduler.dispatch   cuts a slice from its Coverage, and begins an Attempt on a Worker
 * Slices.Pull   Fleet.orders         answers that worker's held call with the slice
 * Slices.Pull   Fleet.pull           adds each finished piece to the Coverage
 *               Scheduler.news       answers the owner's held Follow with the pieces
 * Jobs.Finish   Scheduler.finish     forgets the job, and EndedJobs counts it
 * </pre>
 */
@NullMarked
package io.sinterdb.coordinator.compaction;

import org.jspecify.annotations.NullMarked;
