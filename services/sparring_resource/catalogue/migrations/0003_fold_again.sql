-- Terms have changed, so each workspace's log is read again when it is next used.
UPDATE catalogue_progress SET version = 0;
