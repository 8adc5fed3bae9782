-- Format 3 of the archive.

-- 'adjoint' if a run ends with the processor's adjoint, and NULL if it ends with the inverse.
ALTER TABLE entries ADD COLUMN closing TEXT;

-- The entries whose effective order needs some commutators to vanish, or some operators to be small. The first is
-- a JSON list, without the commutators that rkn implies. The second is letters, or NULL for all but A.
CREATE VIEW relations AS
SELECT id, structure ->> 'vanishing' AS vanishing, structure ->> 'small' AS small
FROM entries WHERE structure ->> 'vanishing' IS NOT NULL OR structure ->> 'small' IS NOT NULL;

-- What tune has found. A name stands for the latest that has it.
CREATE TABLE tuned (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL,
    key TEXT NOT NULL, -- a hash of the form and the time, by which a merge knows a tuning again
    entry_id INTEGER NOT NULL REFERENCES entries (id),
    created TEXT NOT NULL,
    -- The result as JSON. Its winner is there as it was run, which may be the adjoint of the entry, or have
    -- another processor. It has no ids.
    form TEXT NOT NULL,
    UNIQUE (key)
) STRICT;

CREATE INDEX tuned_by_name ON tuned (name, created);
CREATE INDEX tuned_by_entry ON tuned (entry_id, created);

CREATE VIEW tunings AS
SELECT id, name, row_number() OVER (PARTITION BY name ORDER BY created DESC, id DESC) = 1 AS latest,
       entry_id AS scheme, created, form ->> 'equation' AS equation, form ->> 'accuracy' AS accuracy,
       form ->> 'measure' AS measure, form ->> 'horizon' AS horizon, form ->> 'kick' AS kick,
       form ->> 't_end' AS t_end, form ->> 'steps' AS steps, form ->> 'cost' AS cost,
       form ->> 'cost_low' AS cost_low, form ->> 'cost_high' AS cost_high, form ->> 'error' AS error,
       (SELECT value ->> 'cost' FROM json_each(form, '$.compared')
        WHERE type = 'object' AND value ->> 'role' = 'published') AS published_cost,
       coalesce(form ->> 'operators', 2) AS operators, form ->> '$.assembly.ordering' AS ordering,
       form ->> 'clock' AS clock, form
FROM tuned;

-- The exact answers that a tuning has computed, for the next of its name. They can be computed again, so only
-- the latest tuning of a name keeps them, and a merge leaves them behind.
CREATE TABLE tuned_answers (
    tuning_id INTEGER NOT NULL REFERENCES tuned (id),
    case_number INTEGER NOT NULL,
    numbers TEXT NOT NULL, -- a JSON list
    PRIMARY KEY (tuning_id, case_number)
) STRICT;

CREATE VIEW tuning_references AS
SELECT tuning_id AS tuning, case_number, numbers FROM tuned_answers;
