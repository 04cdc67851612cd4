-- A tire that has lost a fit, a retread or its end to an unreadable date may seem to run on or to move when it did not.
-- Such a tire keeps only the stays that one event opens and the next one closes.
UPDATE tire_events SET state = NULL
WHERE stay IN (
    SELECT stay
    FROM tire_events
    WHERE event <> 'inspect' AND tire_id IN (
        SELECT tire_id FROM typed WHERE date IS NULL AND event IN ('fit', 'retread', 'scrap', 'exit')
    )
    WINDOW history AS (PARTITION BY tire_id ORDER BY rowid)
    QUALIFY state IS NOT NULL AND (
        lead(ends_as) OVER history IS NULL OR state = 'retreading' AND lead(ends_as) OVER history = 'disposed'
    )
)
