package io.sinterdb.planner;

import com.google.protobuf.ByteString;
import java.util.List;

/**
 * A planner's answer.
 *
 * @param proposals work that can start now, all at once: no file is in two proposals, or in a job under way
 * @param state to commit and pass to later plans; a change costs a manifest record
 * @param pressure at 0 writes run freely; they slow as it grows, and stop at 1
 * @param pendingBytes an estimate of the input that must be merged before the region is in shape
 * @param note why there is pressure or, failing that, why nothing more is proposed
 */
public record Plan(List<Proposal> proposals, ByteString state, double pressure, long pendingBytes, String note) {}
