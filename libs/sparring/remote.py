from sparring.sdk.server_channel import *  # noqa: F403
