package io.sinterdb.coordinator.compaction;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** Calls that are held until there is something to say. Replies are queued, to be sent outside the lock. */
final class LongPolls<K, Q, R> {
    /** Gives an answer if there is news for the caller, and always if the call is {@code due}. */
    interface Answers<Q, R> {
        Optional<R> to(Q request, boolean due);
    }

    private record Call<Q, R>(Q request, long deadline, CompletableFuture<R> reply) {}

    private final Answers<Q, R> answers;
    private final List<Runnable> outbox;
    private final Map<K, List<Call<Q, R>>> held = new LinkedHashMap<>();

    LongPolls(Answers<Q, R> answers, List<Runnable> outbox) {
        this.answers = answers;
        this.outbox = outbox;
    }

    CompletableFuture<R> hold(K key, Q request, long now, long holdMillis) {
        Call<Q, R> call = new Call<>(request, now + holdMillis, new CompletableFuture<>());
        // The newest call comes first, since news that is told only once must reach it.
        held.computeIfAbsent(key, unused -> new ArrayList<>(1)).add(0, call);
        wake(key, now);
        return call.reply;
    }

    void wake(K key, long now) {
        List<Call<Q, R>> calls = held.get(key);
        if (calls != null && calls.removeIf(call -> answer(call, now)) && calls.isEmpty()) {
            held.remove(key);
        }
    }

    void wakeAll(long now) {
        List.copyOf(held.keySet()).forEach(key -> wake(key, now));
    }

    void failAll(RuntimeException failure) {
        held.values()
                .forEach(calls -> calls.forEach(call -> outbox.add(() -> call.reply.completeExceptionally(failure))));
        held.clear();
    }

    private boolean answer(Call<Q, R> call, long now) {
        Optional<R> answer = answers.to(call.request, now >= call.deadline);
        answer.ifPresent(value -> outbox.add(() -> call.reply.complete(value)));
        return answer.isPresent();
    }
}
