-- A made-up lending library.
CREATE TABLE authors (id INTEGER PRIMARY KEY, name TEXT NOT NULL, country TEXT NOT NULL);
CREATE TABLE books (id INTEGER PRIMARY KEY, title TEXT NOT NULL, author_id INTEGER NOT NULL, year INTEGER NOT NULL, pages INTEGER NOT NULL, sequel_of INTEGER);
CREATE TABLE members (id INTEGER PRIMARY KEY, name TEXT NOT NULL, city TEXT NOT NULL);
CREATE TABLE loans (id INTEGER PRIMARY KEY, book_id INTEGER NOT NULL, member_id INTEGER NOT NULL, lent_on TEXT NOT NULL, returned_on TEXT);

INSERT INTO authors VALUES (1, 'Orla', 'Ireland'), (2, 'Tomas', 'Chile'), (3, 'Yuna', 'Japan'), (4, 'Kofi', 'Ghana'), (5, 'Ines', 'Chile');
INSERT INTO books VALUES
  (1, 'Salt Road', 1, 1994, 320, NULL), (2, 'Salt Harbour', 1, 1999, 410, 1), (3, 'Salt Sky', 1, 2006, 280, 2),
  (4, 'Copper Hills', 2, 2003, 150, NULL), (5, 'Dry River', 2, 2015, 520, NULL), (6, 'Paper Moth', 3, 2011, 190, NULL),
  (7, 'Glass Moth', 3, 2018, 240, 6), (8, 'Long Drum', 4, 1987, 610, NULL), (9, 'Salt Ends', 1, 2021, 350, 3);
INSERT INTO members VALUES (1, 'Ada', 'Leeds'), (2, 'Ben', 'York'), (3, 'Cleo', 'Leeds'), (4, 'Dev', 'Hull'), (5, 'Eli', 'York');
INSERT INTO loans VALUES
  (1, 1, 1, '2024-01-05', '2024-01-19'), (2, 6, 2, '2024-01-11', '2024-01-15'), (3, 2, 1, '2024-01-22', '2024-02-20'),
  (4, 7, 2, '2024-02-02', '2024-02-12'), (5, 1, 3, '2024-02-09', '2024-03-01'), (6, 5, 4, '2024-02-14', NULL),
  (7, 6, 1, '2024-03-03', '2024-03-09'), (8, 1, 2, '2024-03-18', '2024-03-25'), (9, 4, 3, '2024-03-20', NULL),
  (10, 6, 3, '2024-03-28', '2024-04-15'), (11, 7, 3, '2024-04-16', NULL), (12, 6, 1, '2024-04-27', '2024-05-02');
