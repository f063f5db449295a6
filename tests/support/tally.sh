#!/bin/sh
# tally.sh FILE.trs...
# Prints the logs of the tests that failed, then "N passed, N failed". Succeeds if some passed and none failed.
# With CI=true, a case that was skipped has failed.
set -eu

count() {
    grep -c -E "^:test-result: ($1)" "$2" || true
}

failing='FAIL|XPASS' skipping=SKIP
if [ "${CI:-}" = true ]; then failing="$failing|SKIP" skipping=NOTHING; fi

passed=0 failed=0 skipped=0
for results; do
    if [ ! -s "$results" ]; then
        echo "==== ${results%.trs} left no results"
        failed=$((failed + 1))
        continue
    fi
    # An ERROR is a crash or a bad exit status, which after a failed case is nothing new.
    failures=$(count "$failing" "$results")
    [ "$failures" -gt 0 ] || failures=$(count ERROR "$results")
    if [ "$failures" -gt 0 ]; then
        echo "==== ${results%.trs}.log"
        cat "${results%.trs}.log" || true
    fi
    passed=$((passed + $(count 'PASS|XFAIL' "$results")))
    failed=$((failed + failures))
    skipped=$((skipped + $(count "$skipping" "$results")))
done

line="$passed passed, $failed failed"
[ "$skipped" -eq 0 ] || line="$line, $skipped skipped"
echo "$line"
[ "$failed" -eq 0 ] && [ $((passed + skipped)) -gt 0 ]
