package io.sinterdb.clustertests.chaos;

import com.google.common.base.Throwables;
import com.google.common.util.concurrent.Uninterruptibles;
import io.sinterdb.client.SinterClient;
import io.sinterdb.clustertests.harness.Cluster;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;

/**
 * Two workers in each zone and a {@link Reshaper}, each on a thread. A zone's workers use different clients, so that
 * one can still turn to a region's old owner while the other has found the new one.
 */
final class Workload implements AutoCloseable {
    /** Longer than most outages and shorter than the worst, so that some outcomes stay unknown. */
    private static final Duration DEADLINE = Duration.ofSeconds(15);

    private static final int WORKER_PAUSE_MILLIS = 80;
    private static final int RESHAPER_PAUSE_MILLIS = 2_000;

    private final History history;
    private final List<SinterClient> clients = new ArrayList<>();
    private final List<Thread> threads = new ArrayList<>();
    private final List<AtomicLong> lastSuccessesBegan = new ArrayList<>();
    private final CountDownLatch stop = new CountDownLatch(1);

    Workload(String seeds, History history, Random random) {
        this.history = history;
        for (int copy = 0; copy < 2; copy++) {
            SinterClient client =
                    SinterClient.builder().seeds(seeds).deadline(DEADLINE).build();
            clients.add(client);
            for (int zone = 0; zone < KeySpace.ZONES; zone++) {
                Random own = new Random(random.nextLong());
                Worker worker = new Worker(copy * KeySpace.ZONES + zone, client.table(KeySpace.TABLE), history, own);
                lastSuccessesBegan.add(repeat(worker::call, WORKER_PAUSE_MILLIS, own));
            }
        }
        Random own = new Random(random.nextLong());
        repeat(new Reshaper(clients.get(0).admin(), history, own)::change, RESHAPER_PAUSE_MILLIS, own);
    }

    /** Waits until every worker has made a new call with success. */
    void awaitProgress() {
        long since = history.now();
        Cluster.eventually()
                .alias("every zone is served again")
                .until(() -> lastSuccessesBegan.stream().allMatch(began -> began.get() > since));
    }

    @Override
    public void close() {
        stop.countDown();
        threads.forEach(Uninterruptibles::joinUninterruptibly);
        clients.forEach(SinterClient::close);
    }

    private AtomicLong repeat(BooleanSupplier step, int mostPauseMillis, Random random) {
        AtomicLong lastSuccessBegan = new AtomicLong();
        Thread thread = new Thread(() -> {
            while (!Uninterruptibles.awaitUninterruptibly(
                    stop, random.nextInt(mostPauseMillis), TimeUnit.MILLISECONDS)) {
                long start = history.now();
                if (step.getAsBoolean()) {
                    lastSuccessBegan.set(start);
                }
            }
        });
        thread.setUncaughtExceptionHandler((dead, cause) -> history.anomaly(Throwables.getStackTraceAsString(cause)));
        threads.add(thread);
        thread.start();
        return lastSuccessBegan;
    }
}
