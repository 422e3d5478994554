"""Every message and constant of proto/sightline/v1, where each field has its unit and frame."""

from sightline.v1.compression_pb2 import *  # noqa: F401, F403
from sightline.v1.corridors_pb2 import *  # noqa: F401, F403
from sightline.v1.geometry_pb2 import *  # noqa: F401, F403
from sightline.v1.grid_pb2 import *  # noqa: F401, F403
from sightline.v1.input_pb2 import *  # noqa: F401, F403
from sightline.v1.link_pb2 import *  # noqa: F401, F403
from sightline.v1.objects_pb2 import *  # noqa: F401, F403
from sightline.v1.perception_pb2 import *  # noqa: F401, F403
from sightline.v1.results_pb2 import *  # noqa: F401, F403
