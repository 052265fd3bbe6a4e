"""The localizer as a lifecycle node. Configuring makes its publishers; activating starts it."""

from __future__ import annotations  # Parameter is generic only since Kilted

from typing import Any

from rcl_interfaces.msg import SetParametersResult
from rclpy.lifecycle import LifecycleNode, LifecycleState, TransitionCallbackReturn
from rclpy.parameter import Parameter
from std_srvs.srv import Trigger

from lfr_localizer.errors import InputError
from lfr_localizer.ros.node import parameters
from lfr_localizer.ros.node.broadcaster import check_broadcast
from lfr_localizer.ros.node.inputs import decoders
from lfr_localizer.ros.node.outputs import Outputs
from lfr_localizer.ros.node.pipeline import Pipeline
from lfr_localizer.ros.parameter_files import ignored_files
from lfr_localizer.settings.model import Settings
from lfr_localizer.settings.parameters import parse, parse_partial

_FIXED_ONCE_CONFIGURED = ('frame_id', 'dimension', 'geo', 'search_mask')


class LocalizerNode(LifecycleNode):
    """Raises an InputError if it is to start itself and cannot."""

    def __init__(self, **options: Any) -> None:
        super().__init__(
            'lfr_localizer',
            allow_undeclared_parameters=True,  # anchors may be added at any time
            automatically_declare_parameters_from_overrides=True,
            **options,
        )
        self._outputs: Outputs | None = None
        self._pipeline: Pipeline | None = None
        self._failure: InputError | None = None
        parameters.declare(self)
        self._settings = parse_partial(parameters.values(self))
        self.add_on_set_parameters_callback(self._change)
        self.create_service(Trigger, '~/reset', self._reset)

        self._starting = self._settings.autostart
        if self._starting:
            if self.trigger_configure() == TransitionCallbackReturn.SUCCESS:
                self.trigger_activate()
            if self._pipeline is None:
                raise self._failure or RuntimeError('the node failed to start')
            self._starting = False
        else:
            self.get_logger().info('autostart is off: waiting to be configured and activated')

    def on_configure(self, state: LifecycleState) -> TransitionCallbackReturn:
        try:
            self._settings = self._checked([])
            self._outputs = Outputs(self, self._settings)
        except InputError as error:
            self._failure = InputError('; '.join(map(str, [*ignored_files(self), error])))
            if not self._starting:
                self.get_logger().error(str(self._failure))
            return TransitionCallbackReturn.FAILURE
        return TransitionCallbackReturn.SUCCESS

    def on_activate(self, state: LifecycleState) -> TransitionCallbackReturn:
        assert self._outputs
        self._pipeline = Pipeline(self, self._settings, self._outputs)
        settings = self._settings
        self.get_logger().info(
            f'active: {settings.dimension}D regions in frame {settings.frame_id}'
        )
        return TransitionCallbackReturn.SUCCESS

    def on_deactivate(self, state: LifecycleState) -> TransitionCallbackReturn:
        self.get_logger().info('inactive: nothing is published until the node is activated')
        self._stop()
        return TransitionCallbackReturn.SUCCESS

    def on_cleanup(self, state: LifecycleState) -> TransitionCallbackReturn:
        self._stop()
        if self._outputs:
            self._outputs.close()
            self._outputs = None
        return TransitionCallbackReturn.SUCCESS

    on_shutdown = on_error = on_cleanup

    def destroy_node(self) -> None:
        self._stop()
        super().destroy_node()

    def _stop(self) -> None:
        if self._pipeline:
            self._pipeline.close()
            self._pipeline = None

    def _checked(self, changes: list[Parameter[Any]]) -> Settings:
        settings = parse(parameters.values(self, changes))
        decoders(settings)
        check_broadcast(settings)
        return settings

    def _change(self, changes: list[Parameter[Any]]) -> SetParametersResult:
        """Apply a change whole, or refuse it unless the settings that it leads to are sound."""
        try:
            if self._outputs is None:
                parse_partial(parameters.values(self, changes))
                return SetParametersResult(successful=True)
            settings = self._checked(changes)
            for name in _FIXED_ONCE_CONFIGURED:
                if getattr(settings, name) != getattr(self._settings, name):
                    raise InputError(f'parameter {name} cannot change once the node is configured')
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        self._settings = settings
        if self._pipeline:
            self._pipeline.configure(settings)
        return SetParametersResult(successful=True)

    def _reset(self, request: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        if self._pipeline:
            self._pipeline.reset()
        response.success, response.message = True, 'all ranges forgotten'
        return response
