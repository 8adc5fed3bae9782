-- Format 2 of the archive.

-- A find's objective is now its entry's, refined when that is. The search keeps its own value, to go on from.
ALTER TABLE finds ADD COLUMN point_objective REAL; -- private; NULL if it is `objective`

-- What ran the job when it made this find, if something else has run it since.
ALTER TABLE finds ADD COLUMN earlier_version TEXT;
ALTER TABLE finds ADD COLUMN earlier_nlopt_version TEXT;
ALTER TABLE finds ADD COLUMN earlier_kernel TEXT;

DROP VIEW provenance;
CREATE VIEW provenance AS
SELECT f.entry_id AS id, r.id AS job, r.request ->> 'seed' AS seed, r.request ->> 'shard' AS shard,
       f.first_start, f.hits, f.fresh_hits, coalesce(earlier_version, r.version) AS version,
       coalesce(earlier_nlopt_version, r.nlopt_version) AS nlopt_version, coalesce(earlier_kernel, r.kernel) AS kernel,
       r.request
FROM finds f JOIN runs r ON r.id = f.job_id;

-- Of two schemes with one LEM, the lower id counts as the better, as everywhere else.
DROP VIEW best_by_cost;
CREATE VIEW best_by_cost AS
SELECT operators, complex, ord, flows, lem,
       (SELECT min(id) FROM entries e WHERE (e.flows, e.lem, e.kind, e.operators, e.complex, e.ord) =
                                            (g.flows, g.lem, 'scheme', g.operators, g.complex, g.ord)) AS id, schemes
FROM (SELECT operators, complex, ord, flows, min(lem) AS lem, count(*) AS schemes
      FROM entries WHERE kind = 'scheme' GROUP BY operators, complex, ord, flows) g;

-- An entry under a structure. The older columns go on describing its coefficients alone, for any operators.
ALTER TABLE entries ADD COLUMN structure TEXT; -- JSON: rkn, processed, generalized_order, epsilon; NULL for none
ALTER TABLE entries ADD COLUMN effective_ord INTEGER;
ALTER TABLE entries ADD COLUMN effective_lem REAL;
ALTER TABLE entries ADD COLUMN partner_ord INTEGER; -- the general one
ALTER TABLE entries ADD COLUMN gradients INTEGER;
ALTER TABLE entries ADD COLUMN gradient_coefficients TEXT; -- like `coefficients`
ALTER TABLE entries ADD COLUMN processor_pattern TEXT;
ALTER TABLE entries ADD COLUMN processor_coefficients TEXT;
ALTER TABLE entries ADD COLUMN processor_gradients TEXT;
ALTER TABLE entries ADD COLUMN processed_lem REAL;

CREATE VIEW effective_orders AS
SELECT id, (SELECT min(name) FROM names WHERE entry_id = e.id) AS name, kind, operators, complex, ord, lem,
       coalesce(effective_ord, ord) AS effective_order, coalesce(effective_lem, lem) AS effective_lem,
       coalesce(structure ->> 'rkn', 0) AS rkn, coalesce(gradients, 0) AS gradients,
       structure ->> 'generalized_order' AS generalized_order, structure ->> 'epsilon' AS epsilon,
       coalesce(structure ->> 'processed', 0) AS processed, processed_lem, stages, flows, symmetry, composition,
       pattern, coefficients, gradient_coefficients, processor_pattern, processor_coefficients, processor_gradients,
       partner_ord, partner_lem, partner_pattern, partner_coefficients, shared, gamma_re, gamma_im
FROM entries e;

-- A pair under a structure estimates no error for other operators.
DROP VIEW pairs;
CREATE VIEW pairs AS
SELECT id, kind, operators, ord, complex, lem, partner_lem, flows, shared, flows - shared AS extra,
       gamma_re, gamma_im, averaged_lem, (SELECT coalesce(sum(hits), 0) FROM finds WHERE entry_id = e.id) AS hits,
       digits, pattern, coefficients, partner_pattern, partner_coefficients
FROM entries e WHERE kind <> 'scheme' AND structure IS NULL;

-- A class's own order is the effective one.
DROP VIEW ranking;
CREATE VIEW ranking AS
SELECT c.id AS class, row_number() OVER (PARTITION BY c.id ORDER BY m.objective, e.id) AS rank, e.id, c.kind,
       c.operators, e.ord, c.stages, c.symmetry, c.composition, c.complex,
       iif(c.identity ->> 'metric' IS NULL, iif(e.structure IS NULL, '', 'effective_') || c.objective, 'metric') AS objective,
       m.objective AS value,
       e.lem, e.flows, m.at_bound,
       (SELECT coalesce(sum(hits), 0) FROM finds WHERE entry_id = e.id AND class_id = c.id) AS hits
FROM classes c JOIN members m ON m.class_id = c.id JOIN entries e ON e.id = m.entry_id;

-- Objectives that were measured on equations. A name stands for the one with the highest id.
CREATE TABLE measured (
    id INTEGER PRIMARY KEY,
    key TEXT NOT NULL, -- a hash of the weights, by which classes and requests refer to them
    name TEXT NOT NULL,
    form TEXT NOT NULL,
    UNIQUE (key, name)
) STRICT;

CREATE VIEW metrics AS
SELECT name, key, id = max(id) OVER (PARTITION BY name) AS latest, form ->> 'steps' AS steps,
       form ->> 'accuracy' AS accuracy, form ->> 'degree' AS degree, form ->> 'rkn' AS rkn, form
FROM measured;

-- The account of a homotopy's paths, as JSON.
ALTER TABLE runs ADD COLUMN paths TEXT;

CREATE VIEW paths AS
SELECT id AS job, paths ->> 'complete' AS complete, paths ->> 'total' AS total, paths ->> 'regular' AS regular,
       paths ->> 'outside_bounds' AS outside_bounds, paths ->> 'singular' AS singular,
       paths ->> 'at_infinity' AS at_infinity, paths ->> 'failed' AS failed, paths ->> 'passes' AS passes
FROM runs WHERE paths IS NOT NULL;
