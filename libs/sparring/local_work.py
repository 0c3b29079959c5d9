from sparring.sdk.local_work import *  # noqa: F403
from sparring.sdk.local_work import LocalWork as Work  # noqa: F401
