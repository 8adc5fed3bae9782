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
