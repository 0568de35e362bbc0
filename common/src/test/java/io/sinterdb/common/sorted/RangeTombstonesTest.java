package io.sinterdb.common.sorted;

import static org.assertj.core.api.Assertions.assertThat;

import io.sinterdb.common.testing.Seeds;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class RangeTombstonesTest {
    @Test
    void fragmentsGiveTheHighestSequenceAndTheEarliestTime() {
        Random random = new Random(Seeds.next());
        for (int round = 0; round < 200; round++) {
            List<RangeTombstone> all = new ArrayList<>();
            RangeTombstones oneByOne = RangeTombstones.NONE;
            for (int left = random.nextInt(10); left > 0; left--) {
                all.add(new RangeTombstone(Version.randomRange(random, 3), random.nextInt(1, 9), random.nextInt(9)));
                oneByOne = oneByOne.with(all.get(all.size() - 1));
            }
            for (int probe = 0; probe < 30; probe++) {
                byte[] key = Version.bytes(Version.randomKey(random, 4));
                assertAgrees(RangeTombstones.of(all), all, key);
                assertAgrees(oneByOne, all, key);
            }
        }
    }

    @Test
    void partsOfOneTombstoneJoinAgain() {
        RangeTombstones joined = RangeTombstones.of(List.of(
                new RangeTombstone(Version.range("m", ""), 5, 50), new RangeTombstone(Version.range("a", "m"), 5, 50)));

        assertThat(joined.fragments()).containsExactly(new RangeTombstone(Version.range("a", ""), 5, 50));
    }

    private static void assertAgrees(RangeTombstones fragments, List<RangeTombstone> all, byte[] key) {
        List<RangeTombstone> covering =
                all.stream().filter(each -> each.range().contains(key)).toList();
        assertThat(fragments.coveringSequence(key))
                .isEqualTo(covering.stream()
                        .mapToLong(RangeTombstone::sequence)
                        .max()
                        .orElse(0));
        if (!covering.isEmpty()) {
            assertThat(fragments.covering(key).writeTime())
                    .isEqualTo(covering.stream()
                            .mapToLong(RangeTombstone::writeTime)
                            .min()
                            .orElseThrow());
        }
    }
}
