package io.sinterdb.coordinator.compaction;

import io.sinterdb.proto.internal.SchedulerMemory;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;

/** One table's requests a second over a period, usually a day. Each period counts as much as all before it. */
final class LoadCurve {
    private static final int MAX_PARTS = 48;
    private static final long MIN_PART_MILLIS = 500;
    private static final double UNKNOWN = -1;

    private final long periodMillis;
    private final double[] rates;
    private int part;
    private DoubleSummaryStatistics samples = new DoubleSummaryStatistics();
    private boolean peak;

    LoadCurve(long periodMillis) {
        this.periodMillis = periodMillis;
        this.rates = new double[(int) Math.max(2, Math.min(MAX_PARTS, periodMillis / MIN_PART_MILLIS))];
        Arrays.fill(rates, UNKNOWN);
    }

    void sample(long wallTime, double rate) {
        int present = (int) (Math.floorMod(wallTime, periodMillis) * rates.length / periodMillis);
        if (present != part && samples.getCount() > 0) {
            rates[part] = rates[part] < 0 ? samples.getAverage() : (rates[part] + samples.getAverage()) / 2;
            samples = new DoubleSummaryStatistics();
        }
        part = present;
        samples.accept(rate);
        DoubleSummaryStatistics known =
                Arrays.stream(rates).filter(each -> each >= 0).summaryStatistics();
        boolean learned = known.getCount() >= 0.9 * rates.length;
        boolean expected = rates[part] > known.getAverage() && rates[part] > 2 * known.getMin() + 1;
        peak = learned && expected && rate > known.getAverage() / 2;
    }

    /** Whether the curve has a peak now, well above its trough, and the load has in fact come. */
    boolean isAtPeak() {
        return peak;
    }

    SchedulerMemory.Curve save(String table) {
        SchedulerMemory.Curve.Builder curve =
                SchedulerMemory.Curve.newBuilder().setTable(table).setPeriodMillis(periodMillis);
        Arrays.stream(rates).forEach(rate -> curve.addRates((float) rate));
        return curve.build();
    }

    void restore(SchedulerMemory.Curve saved) {
        if (saved.getPeriodMillis() == periodMillis && saved.getRatesCount() == rates.length) {
            Arrays.setAll(rates, saved::getRates);
        }
    }
}
