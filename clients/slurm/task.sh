# Runs one shard into an archive on the node's own disk, since SQLite's log does not work on network file
# systems, and copies it to the shared folder now and then. A requeued task goes on from that copy.
# The lines above set splitopt, folder, tasks, checkpoint, given, metric and request.
# shellcheck shell=bash disable=SC2154
set -u
saved="$folder/shard-$SLURM_ARRAY_TASK_ID.db"
work=$(mktemp -d "${SLURM_TMPDIR:-${TMPDIR:-/tmp}}/splitopt.XXXXXX") || exit 3
if [[ -e $saved ]] && ! cp "$saved" "$work/archive.db"; then
    rm -rf "$work"
    exit 3
fi
cd "$work" && work=$PWD || exit 3
printf '%s\n' "$given" > given.json
printf '%s\n' "$metric" > metric.json

save() {
    "$splitopt" backup "$saved" --db archive.db --force
}

"$splitopt" search "${request[@]}" --shard "$SLURM_ARRAY_TASK_ID/$tasks" --continue --quiet --db archive.db &
search=$!
# Slurm sends TERM at the time limit and before a requeue. The search then saves and ends.
trap 'kill -TERM "$search" 2> /dev/null' TERM USR1
last=$SECONDS
while kill -0 "$search" 2> /dev/null; do
    sleep 0.2
    if ((SECONDS - last >= checkpoint)); then
        save
        last=$SECONDS
    fi
done
wait "$search"
status=$?
trap '' TERM USR1
# A search that could not start has said why, and has nothing to save.
if [[ ! -e archive.db ]]; then
    rm -rf "$work"
    exit "$status"
fi
# The pauses fit into the 30 seconds that Slurm leaves by default between TERM and KILL.
for pause in 1 2 4 8 ''; do
    save && break
    if [[ -z $pause ]]; then
        echo "The shard cannot be saved as $saved. It is kept on $HOSTNAME as $work/archive.db;" \
            "fetch it before the node's scratch space is cleared, and give it to \"splitopt merge\"." >&2
        exit 3
    fi
    sleep "$pause"
done
rm -rf "$work"
# A shard that found nothing has not failed.
((status <= 1)) || exit "$status"
