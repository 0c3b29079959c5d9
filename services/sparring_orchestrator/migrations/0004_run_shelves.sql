-- Which list a run is in: 'shrink/ID' for a replay, 'production' for the production kinds, and otherwise ''.
-- It reads `kind` (3) and `shrink_id` (31) from the bytes of a RunRequested, so old runs need no rewriting.
CREATE FUNCTION run_shelf(facts bytea) RETURNS bytea LANGUAGE plpgsql IMMUTABLE STRICT COST 1000 AS $$
DECLARE
    shelf bytea := '';
    place integer := 0;
    shift integer := 0;
    number bigint := 0;
    -- Of the field whose value or length is being read; 0 while a tag is.
    tag bigint := 0;
    byte integer;
BEGIN
    WHILE place < length(facts) LOOP
        byte := get_byte(facts, place);
        place := place + 1;
        number := number | ((byte & 127)::bigint << shift);
        shift := shift + 7;
        CONTINUE WHEN byte > 127;
        IF tag = 0 THEN
            -- Values of 8 and of 4 bytes have no varint after their tag.
            place := place + CASE number & 7 WHEN 1 THEN 8 WHEN 5 THEN 4 ELSE 0 END;
            tag := CASE WHEN number & 7 IN (1, 5) THEN 0 ELSE number END;
        ELSE
            IF tag & 7 = 2 THEN
                EXIT WHEN number NOT BETWEEN 0 AND length(facts);
                IF tag >> 3 = 31 AND number > 0 THEN
                    shelf := 'shrink/'::bytea || substr(facts, place + 1, number::integer);
                ELSIF tag >> 3 = 3 AND substr(facts, place + 1, number::integer) LIKE 'production%' THEN
                    shelf := 'production';
                END IF;
                place := place + number;
            END IF;
            tag := 0;
        END IF;
        number := 0;
        shift := 0;
    END LOOP;
    RETURN shelf;
END
$$;

CREATE INDEX run_shelves ON events (workspace, run_shelf(facts), position) WHERE type = 'RunRequested';

-- The planner would walk this one past every hidden run.
DROP INDEX run_requests;
