package io.sinterdb.planner;

/**
 * How many runs each level holds, and how levels grow: Dostoevsky's T, K and Z.
 *
 * @param leveledLevels how many of the last levels take {@code lastRuns} rather than {@code upperRuns}
 */
record LevelShape(int sizeRatio, int upperRuns, int lastRuns, int leveledLevels) {
    LevelShape(int sizeRatio, int upperRuns, int lastRuns) {
        this(sizeRatio, upperRuns, lastRuns, 1);
    }

    int runsAt(int level) {
        return level > Levels.LAST - leveledLevels ? lastRuns : upperRuns;
    }
}
