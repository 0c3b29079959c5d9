CREATE TABLE orders (id TEXT PRIMARY KEY, status TEXT NOT NULL);

CREATE TRIGGER only_delivered BEFORE UPDATE ON orders
WHEN NEW.status = 'refunded' AND OLD.status != 'delivered'
BEGIN
  SELECT RAISE(ABORT, 'only a delivered order can be refunded');
END;
